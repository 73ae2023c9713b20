import { run } from "./ready.mjs";

const args = ["--import", "tsx", "--enable-source-maps", "tests/run.ts", ...process.argv.slice(2)];
process.exitCode = run(process.execPath, args) ? 0 : 1;
