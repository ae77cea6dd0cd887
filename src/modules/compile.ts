// Turns the source of a user's module, JavaScript or TypeScript, into code that the guard (guard.ts) can watch.
//
// Types are stripped, a mark is put before every statement, and imports become calls of `require`. No line moves.
// This file needs two large libraries, so import it only when there is a module to compile.
import { type AnyNode, type CallExpression, type Node, type Program, parse } from 'acorn';
import { ancestor, full } from 'acorn-walk';
import MagicString from 'magic-string';
import { type Transform, transform } from 'sucrase';
import { InputError, quote } from '../common/errors.ts';
import { type CompiledModule, LIBRARY } from './module.ts';
import { LONGEST_MODULE, type ModuleText } from './user-module.ts';

/** The kernel's routines that may sleep. Called without `yield*`, each does nothing at all. */
const SLEEPING = ['sleep', 'getblk', 'bread', 'breada', 'biowait', 'physio'];
const LOOPS = ['ForStatement', 'ForInStatement', 'ForOfStatement', 'WhileStatement', 'DoWhileStatement'];
const UNMARKED = ['FunctionDeclaration', 'ImportDeclaration', 'EmptyStatement'];

/** A fault in the source. */
class AtLine extends Error {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

const lineOf = (node: Node): number => node.loc?.start.line ?? 1;
const isFunction = ({ type }: AnyNode): boolean => /^(Arrow)?Function/.test(type);
const isLoop = (node: AnyNode): boolean =>
  LOOPS.includes(node.type) || (node.type === 'LabeledStatement' && isLoop(node.body));

function calleeOf({ callee }: CallExpression): string {
  if (callee.type === 'Identifier') return callee.name;
  return callee.type === 'MemberExpression' && callee.property.type === 'Identifier' ? callee.property.name : '';
}

/** The names under which the module defines functions, apart by whether they are generators. */
function definedFunctions(program: Program): { generators: Set<string>; plain: Set<string> } {
  const defined = { generators: new Set<string>(), plain: new Set<string>() };
  const add = (name: AnyNode | null | undefined, value: AnyNode | null | undefined): void => {
    if (name?.type === 'Identifier' && value && 'generator' in value)
      defined[value.generator ? 'generators' : 'plain'].add(name.name);
  };
  full(program, (node) => {
    if (node.type === 'FunctionDeclaration') add(node.id, node);
    else if (node.type === 'VariableDeclarator') add(node.id, node.init);
    else if (node.type === 'Property' || node.type === 'MethodDefinition') add(node.key, node.value);
  });
  return defined;
}

/** Refuses a call that may sleep and has no `yield*`, unless the task is passed on for the caller to run. */
function checkYields(program: Program): void {
  const { generators, plain } = definedFunctions(program);
  ancestor(program, {
    CallExpression(call, _state, ancestors) {
      const name = calleeOf(call);
      const sleeps = SLEEPING.includes(name) && !(plain.has(name) && call.callee.type === 'Identifier');
      const around = (ancestors as AnyNode[]).slice(0, -1);
      // The task is also the value of a choice that it is one side of.
      const user = around.findLast(({ type }) => !['ConditionalExpression', 'LogicalExpression'].includes(type));
      const owner = around.findLast(isFunction);
      const inGenerator = owner !== undefined && 'generator' in owner && owner.generator;
      const dropped = user?.type === 'ExpressionStatement' || (user?.type === 'YieldExpression' && !user.delegate);
      const passedOn =
        user?.type === 'YieldExpression' || (!inGenerator && (user?.type === 'ReturnStatement' || user === owner));
      if (!(dropped ? sleeps || (generators.has(name) && !plain.has(name)) : sleeps && !passedOn)) return;
      const advice = inGenerator ? '' : ', in a function that is declared with function*';
      throw new AtLine(lineOf(call), `${name} may sleep, so it does nothing without yield* before it${advice}`);
    },
  });
}

function checkNode(node: AnyNode): void {
  const from = 'source' in node && node.type !== 'ImportExpression' ? node.source?.value : undefined;
  if (node.type === 'ImportExpression' || (from !== undefined && from !== LIBRARY)) {
    const what = from === undefined ? 'use import()' : `import ${quote(String(from))}`;
    throw new AtLine(lineOf(node), `a module is one file and may import only from '${LIBRARY}', so it cannot ${what}`);
  }
  if (node.type === 'AwaitExpression' || ('async' in node && node.async))
    throw new AtLine(lineOf(node), 'a kernel cannot await; code that sleeps is a function*, called with yield*');
  if (node.type === 'MetaProperty' && node.meta.name === 'import')
    throw new AtLine(lineOf(node), 'a module cannot use import.meta');
}

/** `$at` marks a statement, `$loop` the start of a loop, and `$turn` each time round it. */
function withMarks(text: string, program: Program): string {
  const code = new MagicString(text);
  const markOf = (node: AnyNode): string => `${isLoop(node) ? '$loop' : '$at'}(${lineOf(node)});`;
  const markAll = (statements: readonly AnyNode[]): void => {
    for (const each of statements) if (!UNMARKED.includes(each.type)) code.prependRight(each.start, markOf(each));
  };
  // Inner nodes are visited first, so each of these goes outside what is there already.
  const wrap = (node: Node, before: string, after: string): void => {
    code.prependRight(node.start, before).appendLeft(node.end, after);
  };
  const wrapBranch = (node: AnyNode | null | undefined): void => {
    if (node && node.type !== 'BlockStatement') wrap(node, `{${markOf(node)}`, '}');
  };
  full(program, (node) => {
    if (node.type === 'Program' || node.type === 'BlockStatement' || node.type === 'StaticBlock') markAll(node.body);
    else if (node.type === 'SwitchStatement') markAll(node.cases.flatMap(({ consequent }) => consequent));
    else if (node.type === 'IfStatement') [node.consequent, node.alternate].forEach(wrapBranch);
    else if (node.type === 'ArrowFunctionExpression' && node.expression)
      wrap(node.body, `($at(${lineOf(node.body)}), `, ')');
    else if (LOOPS.includes(node.type) && 'body' in node) {
      wrapBranch(node.body as AnyNode);
      wrap(node.body as AnyNode, `{$turn(${lineOf(node)});`, '}');
    }
  });
  return code.toString();
}

const converted = (text: string, how: Transform): string =>
  transform(text, { transforms: [how], disableESTransforms: true }).code;

/** Runs none of the code. Throws an InputError that gives the file and the line. */
export function compileModule({ name, source }: ModuleText): CompiledModule {
  if (source.length > LONGEST_MODULE)
    throw new InputError(`${name}: a module may be ${LONGEST_MODULE / 1024} KB at most`);
  try {
    const text = converted(source, 'typescript');
    const program = parse(text, { ecmaVersion: 'latest', sourceType: 'module', locations: true });
    full(program, checkNode);
    checkYields(program);
    return { name, source, code: converted(withMarks(text, program), 'imports') };
  } catch (error) {
    const { message, line, loc } = error as Error & { line?: number; loc?: { line: number } };
    const at = line ?? loc?.line;
    const pasted = /[‘’“”]/.exec(source.split('\n')[(at ?? 0) - 1] ?? '')?.[0];
    const advice = pasted ? `; the line has a curly quote, ${pasted}, where code needs a straight one` : '';
    throw new InputError(`${name}${at ? `:${at}` : ''}: ${message.replace(/ \(\d+:\d+\)$/, '')}${advice}`);
  }
}
