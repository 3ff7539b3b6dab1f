import { SyntaxFault } from '@brickyard/manifest';
import { type Json, own } from '@brickyard/values';
import { addOut, addProp } from '../declarations';
import type { Discoverer, Discovery, Files } from '../discoverer';
import { numberOf } from '../syntax/literal-of';
import { reading } from '../syntax/reading';
import { booleanOf, isNull, memberOf, membersOf, yamlDocuments, type YamlNode } from '../syntax/yaml-tree';

export const cloudformation: Discoverer = {
  wants: (name) =>
    /\.(ya?ml|json|template|cfn)$/i.test(name) && !/^(\.|bricks\.|package(-lock)?\.json$)/.test(name),
  recognizes: async (_name, read) => looksLikeTemplate(await read()),
  read(files, found, options) {
    const file = options.file ?? chooseTemplate(files, found);
    if (file === undefined) return;
    found.file = file;
    const text = own(files, file) ?? '';
    reading(found, file, text, () => readTemplate(yamlDocuments(text)[0], found));
  },
};

/** By its text, so that a template with a syntax error is still found and its error shown. */
function looksLikeTemplate(text: string): boolean {
  const section =
    /^\ufeff?["']?Resources["']?[ \t]*:/m.test(text) || (/^\s*\{/.test(text) && /"Resources"\s*:/.test(text));
  return section && /AWSTemplateFormatVersion|\w::\w/.test(text);
}

function chooseTemplate(files: Files, found: Discovery): string | undefined {
  const names = Object.keys(files)
    .filter((name) => looksLikeTemplate(files[name] ?? ''))
    .sort();
  const usual = names.filter((name) => /^(template|main)\.\w+$/.test(name));
  const [name, other] = usual.length ? usual : names;
  if (name !== undefined && other === undefined) return name;
  const problem = name
    ? `several CloudFormation templates (${names.join(', ')})`
    : 'no CloudFormation template';
  found.faults.push({
    message: `the folder holds ${problem}: set native.path to the one to deploy`,
    file: '.',
  });
  return undefined;
}

function readTemplate(template: YamlNode | undefined, found: Discovery): void {
  if (!memberOf(template, 'Resources')) throw new SyntaxFault("a template needs a 'Resources' section", 0);
  for (const [name, node] of declarations(template, 'Parameters')) addParameter(name, node, found);
  for (const [name, node] of declarations(template, 'Outputs')) {
    addOut(found, name, { type: 'string', description: textOf(memberOf(node, 'Description')) });
  }
}

/** Names that `Fn::ForEach` or `Fn::Transform` will make are known only to CloudFormation. */
function declarations(template: YamlNode | undefined, section: string): [string, YamlNode][] {
  return [...membersOf(memberOf(template, section), `'${section}'`)].filter(
    ([name]) => !name.startsWith('Fn::'),
  );
}

/** Every parameter is text to CloudFormation. `undefined` for an intrinsic function or a structure. */
function textOf(node: YamlNode | undefined): string | undefined {
  if (node?.kind !== 'scalar' || node.tag?.startsWith('!') || isNull(node)) return undefined;
  return String((node.plain && !node.tag ? booleanOf(node.text) : undefined) ?? node.text);
}

function addParameter(name: string, node: YamlNode, found: Discovery): void {
  const declared = textOf(memberOf(node, 'Type'))?.replaceAll(' ', '');
  if (declared === undefined) throw new SyntaxFault(`the parameter '${name}' has no 'Type'`, node.offset);
  const isList = declared === 'CommaDelimitedList' || declared.startsWith('List<');
  const itemType = declared === 'Number' || declared === 'List<Number>' ? 'number' : 'string';
  const item = (text: string | undefined): Json | undefined =>
    text !== undefined && itemType === 'number' ? numberOf(text.trim()) : text;
  const all = (texts: (string | undefined)[]): Json[] | undefined => {
    const items = texts.map(item);
    return items.every((value) => value !== undefined) ? items : undefined;
  };
  const fallback = memberOf(node, 'Default');
  const text = textOf(fallback);
  const allowed = memberOf(node, 'AllowedValues');
  addProp(found, name, {
    type: isList ? `list(${itemType})` : itemType,
    required: fallback === undefined,
    default:
      isList && text !== undefined ? all(text ? text.split(',').map((part) => part.trim()) : []) : item(text),
    allowed_values: allowed?.kind === 'list' ? all(allowed.items.map(textOf)) : undefined,
    description: textOf(memberOf(node, 'Description')),
    sensitive: textOf(memberOf(node, 'NoEcho'))?.toLowerCase() === 'true',
  });
}
