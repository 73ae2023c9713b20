// Moddable runs the modules whose names begin with "setup/", so setup.ts needs this second name.
export { default } from "redroot/hosts/esp32s3/setup";
