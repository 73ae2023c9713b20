// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/bytes" itself.
export * from "redroot/modules/bytes/index";
