// XS resolves a relative import against the importer's name, so index.ts cannot have the public one itself.
export * from "redroot/modules/bluetooth/peripheral/index";
