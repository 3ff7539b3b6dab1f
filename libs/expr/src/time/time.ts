import type { Budget } from '../runtime/budget';
import { Boxed } from '../runtime/datum';
import { Fault } from '../runtime/fault';
import { Duration, SECOND } from './duration';
import type { Zone } from './zone';

export const MONTHS =
  'January February March April May June July August September October November December'.split(' ');
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const DAY_SECONDS = 86_400;
/** Seconds either side of 1970, within what `Date` can hold. */
const REACH = 8e12;

/** A date and a time of day. A field out of its range carries over into the next. */
export interface WallClock {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  nanosecond: number;
}

export interface Reading extends WallClock {
  weekday: number;
  yearDay: number;
  offset: number;
}

export function floorDivide(value: bigint, unit: bigint): bigint {
  return value / unit - (value % unit < 0n ? 1n : 0n);
}

function inReach(seconds: number): number {
  if (!(Math.abs(seconds) <= REACH)) throw new Fault('the date is out of range');
  return seconds;
}

export function daysSince1970(year: number, month: number, day: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, day) / 1000 / DAY_SECONDS;
}

export class Time extends Boxed {
  readonly typeName = 'time.Time';
  /** Whole seconds since 1970. */
  readonly unix: number;

  constructor(
    readonly nanoseconds: bigint,
    readonly zone: Zone,
  ) {
    super();
    this.unix = inReach(Number(floorDivide(nanoseconds, SECOND)));
  }

  /** Around a change of offset this picks the instant that Go picks. */
  static at(clock: WallClock, zone: Zone, budget: Budget): Time {
    const days = daysSince1970(clock.year, clock.month, clock.day);
    const wall = inReach(days * DAY_SECONDS + clock.hour * 3600 + clock.minute * 60 + clock.second);
    const offset = zone.offsetAt(wall - zone.offsetAt(wall, budget), budget);
    return new Time(BigInt(wall - offset) * SECOND + BigInt(clock.nanosecond), zone);
  }

  read(budget: Budget): Reading {
    budget.step(5);
    const offset = this.zone.offsetAt(this.unix, budget);
    const date = new Date((this.unix + offset) * 1000);
    const year = date.getUTCFullYear();
    return {
      year,
      month: date.getUTCMonth() + 1,
      day: date.getUTCDate(),
      hour: date.getUTCHours(),
      minute: date.getUTCMinutes(),
      second: date.getUTCSeconds(),
      nanosecond: Number(this.nanoseconds - BigInt(this.unix) * SECOND),
      weekday: date.getUTCDay(),
      yearDay: Math.floor((this.unix + offset) / DAY_SECONDS) - daysSince1970(year, 1, 0),
      offset,
    };
  }

  in(zone: Zone): Time {
    return new Time(this.nanoseconds, zone);
  }

  plus(nanoseconds: bigint): Time {
    return new Time(this.nanoseconds + nanoseconds, this.zone);
  }

  since(other: Time): Duration {
    return Duration.nearest(this.nanoseconds - other.nanoseconds);
  }
}
