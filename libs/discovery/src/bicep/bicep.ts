import { SyntaxFault } from '@brickyard/manifest';
import { isObject, type Json, own } from '@brickyard/values';
import { addOut, addProp } from '../declarations';
import type { Discoverer, Discovery } from '../discoverer';
import { literalOf } from '../syntax/literal-of';
import { reading } from '../syntax/reading';
import { tokenTree } from '../syntax/token-tree';
import { BICEP } from './bicep-strings';
import { aroundEquals, type Statement, statementsOf } from './statements';
import { TypeResolver } from './type-resolver';

export const bicep: Discoverer = {
  wants: (name) => name.endsWith('.bicep'),
  recognizes: () => true,
  read(files, found, { file = 'main.bicep' }) {
    const text = own(files, file);
    if (text === undefined) {
      found.faults.push({
        message: `the folder holds no ${file}: rename the file to deploy, or check native.path`,
        file: '.',
      });
      return;
    }
    found.file = file;
    const types = new TypeResolver(files);
    reading(found, file, text, () => {
      for (const statement of statementsOf(tokenTree(text, BICEP))) declare(statement, file, types, found);
    });
  },
};

function declare(
  { tokens, decorators }: Statement,
  file: string,
  types: TypeResolver,
  found: Discovery,
): void {
  const [keyword, name, ...rest] = tokens;
  if (keyword?.kind !== 'word' || (keyword.text !== 'param' && keyword.text !== 'output')) return;
  const [typeTokens, value] = aroundEquals(rest);
  if (name?.kind !== 'word' || typeTokens.length === 0) {
    throw new SyntaxFault(`'${keyword.text}' needs a name and a type`, keyword.start);
  }
  if (Object.hasOwn(keyword.text === 'param' ? found.props : found.outs, name.text)) {
    throw new SyntaxFault(`the ${keyword.text} '${name.text}' is declared twice`, name.start);
  }
  const decorator = (key: string): Json | undefined => literalOf(decorators.get(key) ?? []);
  const { type, nullable, allowed, secure } = types.shapeOf(typeTokens, file);
  const metadata = decorator('metadata');
  const description =
    decorator('description') ?? (isObject(metadata) ? own(metadata, 'description') : undefined);
  const sensitive = secure || decorators.has('secure');
  if (keyword.text === 'output') return addOut(found, name.text, { type, description, sensitive });
  const listed = decorator('allowed');
  addProp(found, name.text, {
    type,
    required: !value && !nullable,
    default: value && literalOf(value),
    allowed_values: Array.isArray(listed) ? listed : allowed,
    description,
    sensitive,
  });
}
