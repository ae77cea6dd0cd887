// Gives the hosted kernel its call chains, by rewriting the functions that src/kernel/routines.ts lists as they are
// built. src/common/calls.ts says what is added. Nothing is moved to another line.
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import MagicString from 'magic-string';
import { normalizePath, type Plugin, parseSync } from 'vite';
import type { Routine } from '../src/common/calls.ts';
import { SHOWN_ROUTINES } from '../src/kernel/routines.ts';

const SOURCES = fileURLToPath(new URL('../src', import.meta.url));
const RUNTIME = normalizePath(`${SOURCES}/common/calls.ts`);

/** A node of the syntax tree, as far as it is looked at here. */
interface SyntaxNode {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly name?: string;
  readonly id?: SyntaxNode;
  readonly key?: SyntaxNode;
  readonly left?: SyntaxNode;
  readonly value?: SyntaxNode;
  readonly body?: SyntaxNode;
  readonly params?: readonly SyntaxNode[];
}

const isNode = (value: unknown): value is SyntaxNode => typeof (value as SyntaxNode | null)?.type === 'string';
const childrenOf = (node: SyntaxNode): SyntaxNode[] => Object.values(node).flat().filter(isNode);
const isFunction = ({ type }: SyntaxNode): boolean => type.includes('Function');

const makesCall = (node: SyntaxNode): boolean =>
  ['CallExpression', 'YieldExpression'].includes(node.type) || (!isFunction(node) && childrenOf(node).some(makesCall));

/** The whole expressions within a statement that make calls, but for those of the functions inside it. */
function callingExpressions(node: SyntaxNode): SyntaxNode[] {
  if (!makesCall(node)) return [];
  return node.type.endsWith('Expression') ? [node] : childrenOf(node).flatMap(callingExpressions);
}

/** Each function and method of a file, as `name` or `Class.method`. */
function* functionsIn(node: SyntaxNode, owner = ''): Generator<[name: string, code: SyntaxNode]> {
  if (node.type === 'FunctionDeclaration') yield [node.id?.name ?? '', node];
  else if (node.type === 'MethodDefinition' && node.value) yield [`${owner}.${node.key?.name}`, node.value];
  else for (const child of childrenOf(node)) yield* functionsIn(child, node.id?.name ?? owner);
}

export function withFrames(file: string, text: string, listed: string): MagicString {
  const code = new MagicString(text);
  const functions = [...functionsIn(parseSync(file, text).program as unknown as SyntaxNode)];
  const lineOf = (offset: number): number => text.slice(0, offset).split('\n').length;
  const header = [`import { enter as $enter, leave as $leave, routine as $routine } from ${JSON.stringify(RUNTIME)};`];
  for (const [index, entry] of listed.split(/\s+/).entries()) {
    const [name, v6 = name] = entry.replace(/^!/, '').split('=');
    const [, found] = functions.find(([each]) => each === name || each.endsWith(`.${name}`)) ?? [];
    if (!found?.body) throw new Error(`src/kernel/routines.ts lists ${name}, which ${file} does not have`);
    const { body, params = [] } = found;
    const parameters = params.flatMap((each) => (each.left ?? each).name ?? []);
    const routine: Routine = {
      name: name.replace(/^Bare/, ''),
      v6: v6 === '-' ? undefined : v6,
      file,
      firstLine: lineOf(found.start),
      lastLine: lineOf(found.end),
      parameters,
      handler: entry.startsWith('!'),
    };
    header.push(`const $routine${index} = $routine(${JSON.stringify(routine)});`);
    code.appendLeft(body.start + 1, ` const $frame = $enter($routine${index}, [${parameters}]); try {`);
    for (const { start, end } of callingExpressions(body))
      code.appendRight(start, `($frame.line = ${lineOf(start)}, `).appendLeft(end, ')');
    code.appendRight(body.end - 1, '} finally { $leave($frame); } ');
  }
  return code.prepend(`${header.join(' ')} `);
}

export function callFrames(): Plugin {
  return {
    name: 'pdp11-call-frames',
    enforce: 'pre',
    transform(text: string, id: string): { code: string; map: null } | undefined {
      const file = normalizePath(relative(SOURCES, id));
      if (!Object.hasOwn(SHOWN_ROUTINES, file)) return undefined;
      return { code: withFrames(file, text, SHOWN_ROUTINES[file]).toString(), map: null };
    },
  };
}
