// Loads before a test file, to give it `describe` and `it`.
import { configureLog, nullBackend } from "../../modules/log/index.js";
import { TestRunner } from "../../modules/testing/runner.js";
import { option } from "./process.js";

if (!option("showLogs")) configureLog({ backend: nullBackend });

export const runner = new TestRunner((line) => trace(line));
