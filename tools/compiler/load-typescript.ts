// The build puts this in place of "typescript". An ES import of that package has Node scan its 9 MB for
// exports, which doubles the time it takes to load.
import { createRequire } from "node:module";

export default createRequire(import.meta.url)("typescript") as unknown;
