import { Composer, type CST, Lexer, Parser, type YAMLError } from 'yaml';
import { MAX_CODE_DEPTH, MAX_VALUE_DEPTH } from '../model/limits';
import { QuotingFault, SyntaxFault, tooDeep } from './syntax-fault';

/** In a tool's `code` every scalar stays text, and any tag is allowed. */
type Kind = 'manifest' | 'code';

/** The members of the library's lexer that its types keep private. */
interface LexerInternals {
  indentNext: number;
  parseFlowCollection(): Generator<string>;
  parseQuotedScalar(): Generator<string>;
}

const HINTS: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  BAD_DQ_ESCAPE: 'Put text with backslashes in single quotes.',
  BLOCK_AS_IMPLICIT_KEY: "Check the indentation, and put a value that holds ': ' in quotes.",
  BAD_SCALAR_START: 'Put the value in quotes.',
  MULTILINE_IMPLICIT_KEY: "Check that the key has ': ' after it, with an ordinary space.",
  UNEXPECTED_TOKEN: `An expression that starts with a quote needs quotes around all of it: '"app-" + inputs.env'.`,
  TAG_RESOLVE_FAILED: "Put a value that starts with '!' in quotes.",
};

/** The library's errors whose messages hold nothing of the file. */
const FIXED_MESSAGE =
  /^(BAD_INDENT|BLOCK_AS_IMPLICIT_KEY|BLOCK_IN_FLOW|MISSING_CHAR|MULTILINE_IMPLICIT_KEY|TAB_AS_INDENT)$/;
const NOT_YAML = 'this is not valid YAML';

/** The contents of each document, as the library's nodes. Throws a `SyntaxFault`. */
export function composeYaml(text: string, kind: Kind): unknown[] {
  const strict = compose(text, kind, new Lexer());
  if (!(strict instanceof SyntaxFault)) return strict;
  const lenient = strict.code === 'syntax' ? compose(text, kind, lenientLexer(kind)) : strict;
  // Where both fail, the strict reading stops nearer to a bracket or quote that was left open.
  if (lenient instanceof SyntaxFault) throw strict;
  return lenient;
}

/** For a caller that composes a tool's YAML with a schema of its own. Throws a `SyntaxFault`. */
export function codeTokens(text: string): Generator<CST.Token> {
  return shallowTokens(text, lenientLexer('code'), MAX_CODE_DEPTH);
}

/**
 * Go's and Python's YAML, and so Helm, CloudFormation's tools and Bluebricks, do not mind how the lines inside
 * brackets or quotes are indented. In a manifest quotes stay strict, or a stray one could swallow keys.
 */
function lenientLexer(kind: Kind): Lexer {
  const lexer = new Lexer();
  const internals = lexer as unknown as LexerInternals;
  const relax = (name: 'parseFlowCollection' | 'parseQuotedScalar'): void => {
    const parse = internals[name].bind(lexer);
    internals[name] = function* () {
      const { indentNext } = internals;
      internals.indentNext = 0;
      const next: unknown = yield* parse();
      internals.indentNext = indentNext;
      return next;
    };
  };
  relax('parseFlowCollection');
  if (kind === 'code') relax('parseQuotedScalar');
  return lexer;
}

function compose(text: string, kind: Kind, lexer: Lexer): unknown[] | SyntaxFault {
  const isCode = kind === 'code';
  // The library's own checks for repeated keys and its alias look-up are quadratic.
  const composer = new Composer({
    schema: isCode ? 'failsafe' : 'core',
    merge: false,
    intAsBigInt: true,
    uniqueKeys: false,
    resolveKnownTags: false,
  });
  const tokens = shallowTokens(text, lexer, isCode ? MAX_CODE_DEPTH : MAX_VALUE_DEPTH);
  const documents: unknown[] = [];
  try {
    for (const { errors, warnings, contents } of composer.compose(tokens, true, text.length)) {
      // What follows the first syntax error is mostly its echo.
      const fault = isCode
        ? errors.find(({ message }) => !message.startsWith('Comments must be separated'))
        : (errors[0] ?? warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED'));
      if (fault) return faultOf(fault);
      documents.push(contents);
    }
  } catch (error) {
    if (error instanceof SyntaxFault) return error;
    throw error;
  }
  return documents;
}

function faultOf({ code, message, pos: [offset] }: YAMLError): SyntaxFault {
  return new QuotingFault(message, FIXED_MESSAGE.test(code) ? message : NOT_YAML, offset, HINTS[code]);
}

/** The composer recurses, so depth is refused before it sees any. */
function* shallowTokens(text: string, lexer: Lexer, depth: number): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of lexer.lex(text)) {
    for (const token of parser.next(lexeme)) {
      if (token.type === 'error') throw new QuotingFault(token.message, NOT_YAML, token.offset);
      yield token;
    }
    if (parser.stack.length > depth + 2) throw tooDeep(parser.offset, depth);
  }
  yield* parser.end();
}
