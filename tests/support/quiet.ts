// Keeps the modules' own logs out of the test report.
import { configureLog, nullBackend } from "redroot/log";

configureLog({ backend: nullBackend });
