import { own, Sealed, setOwn, UNKNOWN, type Value, type ValueObject } from '@brickyard/values';
import type { Call, Context } from '../builtins/builtin';
import { BUILTINS } from '../builtins/catalog';
import { ExprError, quoted, type Span } from '../error';
import type * as ast from '../syntax/ast';
import { PREDICATE_NAMES } from '../syntax/signatures';
import { callMethod } from '../time/methods';
import { member, slice } from './access';
import { negate } from './arithmetic';
import { asBool, asList, asText, Bytes, type Datum, type DatumRecord, known } from './datum';
import { Fault, NEEDS_SEALED, NEEDS_UNKNOWN } from './fault';
import { float, intOf, truncated } from './numbers';
import { inOrder, operate } from './operators';

interface Pointers {
  item: Datum;
  index: number;
  acc?: Datum;
}

/** What `a?.b` gives the rest of its chain when `a` is nil. */
const SKIPPED = Symbol('skipped');

const CALL_COST = 4;

export function located(error: unknown, at: Span, prefix = ''): unknown {
  return error instanceof Fault ? new ExprError(error.kind, prefix + error.message, at) : error;
}

/** One evaluation of one tree. */
export class Interpreter {
  private readonly variables = new Map<string, Datum[]>();
  private pointers: Pointers = { item: null, index: 0 };

  constructor(
    private readonly scope: ValueObject,
    private readonly context: Context,
    private readonly replaceText?: (text: string) => Value,
  ) {}

  evaluate(node: ast.Node): Datum {
    const result = this.link(node);
    return result === SKIPPED ? null : result;
  }

  private link(node: ast.Node): Datum | typeof SKIPPED {
    try {
      this.context.budget.step();
      return this.dispatch(node);
    } catch (error) {
      if (error === NEEDS_UNKNOWN) return UNKNOWN;
      throw located(error, node, node.type === 'call' || node.type === 'method' ? `${node.name}(): ` : '');
    }
  }

  private dispatch(node: ast.Node): Datum | typeof SKIPPED {
    switch (node.type) {
      case 'nil':
        return null;
      case 'bool':
      case 'int':
        return node.value;
      case 'float':
        return float(node.value);
      case 'string':
        return this.replaceText && !node.bare ? this.replaceText(node.value) : node.value;
      case 'bytes':
        return new Bytes(node.value);
      case 'identifier':
        return this.variable(node.name);
      case 'pointer':
        return this.pointer(node.name);
      case 'list':
        this.context.budget.items(node.items.length + 1);
        return node.items.map((item) => this.evaluate(item));
      case 'map':
        return this.map(node);
      case 'unary': {
        const operand = known(this.evaluate(node.operand));
        if (node.operator === '+') return operand;
        return node.operator === '!' ? !asBool(operand) : negate(operand);
      }
      case 'binary':
        return this.binary(node);
      case 'comparison':
        return this.comparison(node);
      case 'conditional':
        if (!asBool(this.evaluate(node.condition))) return this.evaluate(node.alternative);
        return node.consequent ? this.evaluate(node.consequent) : true;
      case 'call':
        return this.call(node);
      case 'block':
        return this.block(node);
      default:
        return this.access(node);
    }
  }

  private variable(name: string): Datum {
    const bound = this.variables.get(name)?.at(-1);
    if (bound !== undefined) return bound;
    const value = name === '$env' ? this.scope : own(this.scope, name);
    if (value === undefined) throw new Fault(`unknown name ${quoted(name)}`);
    return value;
  }

  private pointer(name: ast.PointerNode['name']): Datum {
    const { item, index, acc } = this.pointers;
    if (name !== 'acc') return name === 'index' ? index : item;
    if (acc === undefined) throw new Fault('#acc has a value only inside reduce()');
    return acc;
  }

  private map(node: ast.MapNode): Datum {
    const { budget } = this.context;
    budget.items(node.entries.length * 2 + 2);
    const record: DatumRecord = {};
    for (const entry of node.entries) {
      const key = asText(this.evaluate(entry.key));
      const value = this.evaluate(entry.value);
      budget.key(key);
      // Of two equal keys the first wins, as in expr.
      if (!Object.hasOwn(record, key)) setOwn(record, key, value);
    }
    return record;
  }

  private binary(root: ast.BinaryNode): Datum {
    const spine: ast.BinaryNode[] = [];
    let first: ast.Node = root;
    for (; first.type === 'binary'; first = first.left) spine.push(first);
    let result = this.evaluate(first);
    for (const node of spine.reverse()) {
      try {
        result = this.operation(node, result);
        if (node.negated) result = !result;
      } catch (error) {
        if (error !== NEEDS_UNKNOWN) throw located(error, node);
        result = UNKNOWN;
      }
    }
    return result;
  }

  private operation({ operator, right }: ast.BinaryNode, left: Datum): Datum {
    if (operator === '??') return known(left) ?? this.evaluate(right);
    if (operator === '&&') return asBool(left) && this.evaluate(right);
    if (operator === '||') return asBool(left) || this.evaluate(right);
    const whole = intOf(left);
    if (operator === 'in' && whole !== undefined && right.type === 'binary' && right.operator === '..') {
      const [from, to] = [truncated(this.evaluate(right.left)), truncated(this.evaluate(right.right))];
      return from <= whole && whole <= to;
    }
    const other = this.evaluate(right);
    if (other instanceof Sealed) throw NEEDS_SEALED;
    return operate(operator, known(left), known(other), this.context.budget);
  }

  private comparison(node: ast.ComparisonNode): boolean {
    let left = this.evaluate(node.first);
    for (const { operator, operand } of node.rest) {
      const right = this.evaluate(operand);
      if (!inOrder(operator, left, right, this.context.budget)) return false;
      left = right;
    }
    return true;
  }

  private access(node: ast.MemberNode | ast.SliceNode | ast.MethodNode): Datum | typeof SKIPPED {
    const { budget } = this.context;
    const linked = this.link(node.object);
    if (linked === SKIPPED || (linked === null && node.type !== 'slice' && node.optional)) return SKIPPED;
    const object = known(linked);
    if (node.type === 'slice') {
      return slice(
        object,
        node.from ? this.evaluate(node.from) : 0,
        node.to && this.evaluate(node.to),
        budget,
      );
    }
    if (node.type === 'method') {
      const args = node.args.map((arg) => this.evaluate(arg));
      return callMethod(object, node.name, args.map(known), budget);
    }
    const { property } = node;
    const label = property.type === 'string' ? property.value.slice(0, 60) : 'a member';
    return member(object, this.evaluate(property), label, budget);
  }

  private call(node: ast.CallNode): Datum {
    const builtin = BUILTINS.get(node.name);
    if (!builtin) throw new Fault('there is no such function');
    const { budget } = this.context;
    budget.step(CALL_COST);
    const predicate = PREDICATE_NAMES.has(node.name) ? node.args[1] : undefined;
    const args = node.args.map((arg) => (arg === predicate ? null : this.evaluate(arg)));
    for (const arg of args) {
      if (typeof arg === 'string') budget.scan(arg.length);
      else if (arg instanceof Bytes) budget.items(arg.value.length);
    }
    const arg = (index: number): Datum => args[index] ?? null;
    const call: Call = {
      budget,
      now: this.context.now,
      args,
      arg,
      text: (index, fallback) => asText(index < args.length ? arg(index) : (fallback ?? null)),
      list: (index) => asList(arg(index)),
      apply: (item, index, acc) => {
        budget.step();
        return predicate ? this.applied(predicate, { item, index, acc }) : item;
      },
    };
    return builtin(call);
  }

  private applied(predicate: ast.Node, pointers: Pointers): Datum {
    const outer = this.pointers;
    this.pointers = pointers;
    // `evaluate` either returns or ends the whole evaluation, so nothing needs restoring on a throw.
    const result = this.evaluate(predicate);
    this.pointers = outer;
    return result;
  }

  private block(node: ast.BlockNode): Datum {
    for (const { name, value } of node.steps) {
      const datum = this.evaluate(value);
      if (name === undefined) continue;
      const stack = this.variables.get(name) ?? [];
      stack.push(datum);
      this.variables.set(name, stack);
    }
    const result = this.evaluate(node.result);
    for (const { name } of node.steps) if (name !== undefined) this.variables.get(name)?.pop();
    return result;
  }
}
