/** A file that cannot be read any further. */
export class SyntaxFault extends Error {
  constructor(
    message: string,
    readonly offset: number,
    readonly suggestion?: string,
    readonly code: 'syntax' | 'limit' = 'syntax',
  ) {
    super(message);
  }
}

/** Its message may hold a piece of the file, which `discreet` does not. */
export class QuotingFault extends SyntaxFault {
  constructor(
    message: string,
    readonly discreet: string,
    offset: number,
    suggestion?: string,
  ) {
    super(message, offset, suggestion);
  }
}

export function tooDeep(offset: number, limit: number): SyntaxFault {
  return new SyntaxFault(`it is nested deeper than the limit of ${limit} levels`, offset, undefined, 'limit');
}
