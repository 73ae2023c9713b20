// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/clock" itself.
export * from "redroot/modules/clock/index";
