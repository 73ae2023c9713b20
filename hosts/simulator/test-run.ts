// Loads after a test file, and runs it.
import { exit } from "./process.js";
import { runner } from "./test-start.js";

await runner.run();
exit(0);
