// Stands in for the simulator's process, ports and host, which keep state that preload would freeze.
import { Port } from "../../../../hosts/simulator/port.js";

export { clock } from "../../../../hosts/moddable/clock.js";

declare function native<Kernel>(name: string): Kernel;

export const option: (name: string) => string | undefined = native("redroot_sim_option");
export const printHeap: () => void = native("footprint_print_heap");
/** Leaves exactly this much room beyond what is in use. */
export const fixHeap: (slots: number, chunkBytes: number) => void = native("redroot_sim_fix_heap");

export function openPort(name: string): Port {
  return new Port(Number(option(`port.${name}`)));
}
