import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { python } from "../python.js";

/** Runs central.py. Each `central()` is a new one, whose methods are those of the class there. */
export function startBumble() {
  const script = fileURLToPath(new URL("central.py", import.meta.url));
  const child = spawn(python(), [script]);
  const answers = new EventEmitter();
  let [calls, centrals, messages] = [0, 0, ""];
  child.stderr.on("data", (text) => (messages += text));
  child.on("close", () => answers.listenerCount("error") && answers.emit("error", new Error(messages)));
  createInterface({ input: child.stdout }).on("line", (line) => {
    const answer = JSON.parse(line);
    answers.emit(String(answer.id), answer);
  });
  async function call(central, method, args) {
    const id = ++calls;
    child.stdin.write(`${JSON.stringify({ id, central, method, args })}\n`);
    const [{ result, error }] = await once(answers, String(id));
    if (error) throw new Error(error);
    return result;
  }
  return {
    central() {
      const number = ++centrals;
      return new Proxy(
        {},
        {
          get:
            (_, method) =>
            (...args) =>
              call(number, method, args),
        },
      );
    },
    close: () => child.kill(),
  };
}
