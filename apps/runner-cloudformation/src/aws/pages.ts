/** Each page of a reply, asked for only when it is wanted. */
export async function* pages<Page extends { NextToken?: string }>(
  ask: (token: string | undefined) => Promise<Page>,
  token?: string,
): AsyncGenerator<Page> {
  do {
    const page = await ask(token);
    yield page;
    token = page.NextToken;
  } while (token);
}
