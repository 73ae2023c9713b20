// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/hdlc" itself.
export * from "redroot/modules/hdlc/index";
