import { readEnvFile } from './env-file';

const read = (content) => readEnvFile({ path: 'aws.env', content });

test('values keep what was meant', () => {
  const text = '# note\nexport A=x#y # remark\n\nB="two\\nlines \\"q\\""\nC=\'a\n$b\'\nD=\nE = p=q \n';
  const expected = { A: 'x#y', B: 'two\nlines "q"', C: 'a\n$b', D: '', E: 'p=q' };
  expect(read(text)).toEqual(expected);
  expect(read(Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'))).toEqual(expected);
});

test.each([
  ['A=1\nhunter2\n', 'aws.env:2: expected NAME=value.'],
  ['A="hunter2\n', 'aws.env:1: the quotes around the value of A do not match.'],
  ['A=1\nA=2', 'aws.env:2: A is set twice.'],
])('%j is refused without quoting it', (text, message) => {
  expect(() => read(text)).toThrow(new Error(message));
});

test('Windows-1252 is read, and another code page is refused', () => {
  expect(read(Buffer.from('A=caf\xe9', 'latin1'))).toEqual({ A: 'café' });
  expect(() => read(Buffer.from('A=\xef\xe0\xf0\xee\xeb\xfc', 'latin1'))).toThrow('Save it as UTF-8');
});
