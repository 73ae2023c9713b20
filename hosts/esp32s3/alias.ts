// XS resolves a relative import against the importer's name, so index.ts needs this second name.
export * from "redroot/hosts/esp32s3/index";
