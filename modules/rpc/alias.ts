// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/rpc" itself.
export * from "redroot/modules/rpc/index";
