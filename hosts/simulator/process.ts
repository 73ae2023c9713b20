// The simulator's process, over native/main.c.
declare function native<Kernel>(name: string): Kernel;

/** A setting that the tool passed to the machine. */
export const option: (name: string) => string | undefined = native("redroot_sim_option");

/**
 * Runs `callback` when the app ends, however it ends; the last one added runs first. Timers and promises no
 * longer run by then, and a port takes all that is written to it. There is room for eight.
 */
export const onExit: (callback: () => void) => void = native("redroot_sim_on_exit");

export const exit: (code: number) => never = native("redroot_sim_exit");
