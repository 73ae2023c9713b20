// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/bluetooth/testing" itself.
export * from "redroot/modules/bluetooth/testing/index";
