// XS resolves a relative import against the importer's name, so index.ts cannot be "redroot/tokenizer" itself.
export * from "redroot/modules/tokenizer/index";
