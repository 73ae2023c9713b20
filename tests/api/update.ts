import { writeFileSync } from "node:fs";
import { SNAPSHOT, surface } from "./surface.js";

writeFileSync(SNAPSHOT, await surface());
