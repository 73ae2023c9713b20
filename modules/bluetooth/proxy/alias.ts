// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/bluetooth/proxy" itself.
export * from "redroot/modules/bluetooth/proxy/index";
