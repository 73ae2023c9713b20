export { toCsv } from "./csv.js";
export { Database, type TokenEntry } from "./database.js";
export { type DatabaseFormat, readDatabase, writeDatabase } from "./files.js";
export { parseDatabase } from "./parse.js";
