// Checks of what a caller gives: a setting's value, the names of options, and the shape of a policy.
import { alternatives, InputError, quote } from '../common/errors.ts';

export function refuse(name: string, allowed: string, value: unknown): never {
  throw new InputError(`${name} is ${allowed}, not ${quote(String(value))}`);
}

export function checkChoice(name: string, value: unknown, choices: readonly (string | number)[]): void {
  if (!choices.some((choice) => choice === value)) refuse(name, alternatives(choices.map(String)), value);
}

/** Refuses an option whose name is misspelt, which would otherwise be passed over in silence. */
export function checkNames(what: string, options: object, names: readonly string[]): void {
  for (const name of Object.keys(options)) checkChoice(what, name, names);
}

/** Returns the policy, if it has at least one of `needed`, and each of those and of `optional` that it has is a function. */
export function checkHooks<Policy extends { readonly name: string }>(
  kind: string,
  policy: Policy,
  needed: readonly (keyof Policy & string)[],
  optional: readonly (keyof Policy & string)[] = [],
): Policy {
  const subject = `${kind} ${quote(String(policy?.name))}`;
  if (needed.every((hook) => policy?.[hook] === undefined)) {
    const others = Object.keys(policy ?? {}).filter((key) => key !== 'name');
    const has = others.length > 0 ? `; it has only ${others.map(quote).join(', ')}` : '';
    throw new InputError(`${subject} needs a function named ${alternatives(needed)}${has}`);
  }
  const wrong = [...needed, ...optional].find((hook) => !['undefined', 'function'].includes(typeof policy[hook]));
  if (wrong) throw new InputError(`${wrong} of ${subject} must be a function`);
  return policy;
}
