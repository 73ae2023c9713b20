// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/status" itself.
export * from "redroot/modules/status/index";
