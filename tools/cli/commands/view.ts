import type { Command } from "commander";
import { checkOutputs } from "../../console/outputs.js";
import { databaseOption, ticksOption } from "../../console/options.js";
import { parsePort } from "../../console/source.js";
import { writeAtomically } from "../../tokens/atomic.js";
import { UserError } from "../../user-error.js";
import { findCapture, packCapture } from "../../viewer/capture.js";
import { renderPage } from "../../viewer/html.js";
import { reply, serve } from "../../viewer/server.js";

interface ViewFlags {
  readonly database?: string[];
  readonly output?: string;
  readonly port?: number;
  readonly ticksPerSecond?: number;
}

async function view(path: string | undefined, flags: ViewFlags): Promise<void> {
  const { database = [], output, port = 0, ticksPerSecond } = flags;
  const render = (): string => renderPage({ ...packCapture(findCapture(path, database)), ticksPerSecond });
  const page = render();
  if (output !== undefined) {
    if (flags.port !== undefined)
      throw new UserError("-o writes a file and serves nothing, so it takes no --port");
    const { databases, files } = findCapture(path, database);
    checkOutputs([output], [...databases, ...files.map(([, file]) => file)]);
    if (output === "-") process.stdout.write(page);
    else writeAtomically(output, page);
    return;
  }
  // The capture is read for each request, so that reloading the page shows the latest run.
  const server = await serve(port, { "GET /": (_, response) => reply(response, 200, render(), "text/html") });
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, server.close);
  console.log(server.url);
  console.error("redroot: open that address in a browser; Ctrl-C stops the viewer");
}

export function register(program: Command): void {
  program
    .command("view")
    .description("show a capture's logs, trace, Bluetooth and USB on one timeline, in a browser")
    .argument("[capture]", "a folder from `sim --out`, or a file from `console --save`")
    .addOption(databaseOption().makeOptionMandatory(false))
    .option("-o, --output <file>", "write one HTML file that works offline, and serve nothing")
    .option("--port <port>", "serve on this port of 127.0.0.1 (default: any that is free)", parsePort)
    .addOption(ticksOption())
    .action(view);
}
