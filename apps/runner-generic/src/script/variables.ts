import { type JsonObject, stringifyJson } from '@brickyard/values';

/** Linux allows 128 KiB for one variable, with its name. */
const LONGEST_VARIABLE = 128 * 1024 - 1;
/** Below macOS's limit for all of them, and that of a Kubernetes Secret. */
const ALL_VARIABLES = 768 * 1024;
const RESERVED = /^(PATH|HOME|LD_.*|BRICKS_.*)$/;
const USABLE_NAME = /^[A-Za-z_][\w.-]*$/;

interface VariableSources {
  /** The integrations' variables, then `env_vars`. */
  configured: Record<string, string>;
  props: JsonObject;
  /** The `BRICKS_*` ones. */
  ours: Record<string, string>;
}

/** A script's environment. Props beat configured variables, and a prop's own name beats another's upper case. */
export function variablesOf(
  { configured, props, ours }: VariableSources,
  note: (line: string) => void,
): Record<string, string> {
  const wanted = new Map(Object.entries(configured).filter(([name]) => !name.startsWith('BRICKS_')));
  const texts = Object.entries(props).map(
    ([name, value]) => [name, typeof value === 'string' ? value : stringifyJson(value)] as const,
  );
  for (const [name, text] of [
    ...texts.map(([name, text]) => [name.toUpperCase(), text] as const),
    ...texts,
  ]) {
    if (!RESERVED.test(name)) wanted.set(name, text);
    else if (Object.hasOwn(props, name)) note(`${name} is not set as a variable: the name is reserved.`);
  }
  for (const [name, text] of Object.entries(ours)) wanted.set(name, text);

  // Small ones first, so that a few large values cannot crowd them out.
  const sized = [...wanted].map(([name, text]) => ({
    name,
    text,
    size: Buffer.byteLength(`${name}=${text}`),
  }));
  const variables = new Map<string, string>();
  let room = ALL_VARIABLES;
  for (const { name, text, size } of sized.sort((a, b) => a.size - b.size)) {
    const fault = faultOf(name, text, size > Math.min(room, LONGEST_VARIABLE));
    if (fault) note(`${name} is not set as a variable: ${fault}. Read it from its file.`);
    else {
      variables.set(name, text);
      room -= size;
    }
  }
  return Object.fromEntries(variables);
}

function faultOf(name: string, text: string, tooLarge: boolean): string | undefined {
  if (!USABLE_NAME.test(name)) return 'a variable cannot have that name';
  if (text.includes('\0')) return 'it holds a NUL character';
  return tooLarge ? 'it is too large for one' : undefined;
}
