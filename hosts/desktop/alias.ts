// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/host" itself.
export * from "redroot/hosts/desktop/index";
