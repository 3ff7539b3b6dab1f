import { asText } from '../runtime/datum';
import { Fault } from '../runtime/fault';
import { parseDuration } from '../time/duration';
import { parseTime } from '../time/parse';
import type { Time } from '../time/time';
import { asZone, loadZone, UTC, Zone } from '../time/zone';
import type { Builtins, Call } from './builtin';

const RFC3339 = '2006-01-02T15:04:05Z07:00';
const LAYOUTS = [
  '2006-01-02',
  '15:04:05',
  '2006-01-02 15:04:05',
  RFC3339,
  '02 Jan 06 15:04 MST',
  'Monday, 02-Jan-06 15:04:05 MST',
  'Mon, 02 Jan 2006 15:04:05 MST',
];

function date({ args, budget }: Call): Time {
  const [first] = args;
  const [text = '', layout, zoneName, extra] = args.slice(first instanceof Zone ? 1 : 0).map(asText);
  if (extra !== undefined) throw new Fault('expected a date, a layout and a time zone at most');
  const given = first instanceof Zone ? first : UTC;
  const zone = zoneName === undefined ? given : loadZone(zoneName, budget);
  for (const candidate of layout === undefined ? LAYOUTS : [layout]) {
    const time = parseTime(text, candidate, zone, budget);
    if (time) return time;
  }
  throw new Fault(
    layout === undefined
      ? 'invalid date: write it as 2006-01-02 or 2006-01-02T15:04:05Z, or give a layout'
      : 'invalid date: it does not fit the layout',
  );
}

function now({ args, arg, budget, now: instant }: Call): Time {
  const time = parseTime(instant(), RFC3339, UTC, budget);
  if (!time) throw new Fault('the time of the run is not in ISO 8601');
  return time.in(args.length ? asZone(arg(0)) : UTC);
}

export const DATES: Builtins = {
  now,
  date,
  duration: ({ text, budget }) => {
    budget.step(text(0).length);
    return parseDuration(text(0));
  },
  timezone: ({ text, budget }) => loadZone(text(0), budget),
};
