// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/testing" itself.
export * from "redroot/modules/testing/index";
