/**
 * Call it at a module's top level with each of its generator functions. Each has a prototype object of its own,
 * which XS's linker does not freeze, and which would then cost RAM.
 */
export function freezeGenerators(...generators: readonly ((...args: never[]) => unknown)[]): void {
  for (const generator of generators) Object.freeze(generator.prototype);
}
