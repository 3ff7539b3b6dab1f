import { showValues } from './layout';

test('names are aligned, and values are shown as they are', () => {
  expect(showValues({ a: 'x  = 1', long: [1] }, '  ')).toBe('  a    = "x  = 1"\n  long = [1]');
});
