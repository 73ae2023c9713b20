// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/log/proto" itself.
export * from "redroot/modules/log/proto/index";
