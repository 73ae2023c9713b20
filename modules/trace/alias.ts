// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/trace" itself.
export * from "redroot/modules/trace/index";
