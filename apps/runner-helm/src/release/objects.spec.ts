import { objectsIn } from './objects';

test('a rendered manifest may be indented as loosely as Helm allows', () => {
  const manifest = `---
kind: Pod
spec:
  args: [
  "a",
  "b"
  ]
  note: "one
  two"
  debug: yes
metadata:
  name: web
---
# empty
`;
  expect(JSON.stringify(objectsIn(manifest))).toContain('{"args":["a","b"],"note":"one two","debug":true}');
});
