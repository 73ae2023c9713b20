// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/console" itself.
export * from "redroot/modules/console/index";
