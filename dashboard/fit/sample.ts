const DAYS = 90;
/** Name, and kWh for each hour of use. The true figure for the fan is so small that noise may turn it negative. */
const MACHINES = Object.entries({ oven: 9.5, mixer: 2.2, freezer: 3.8, dishwasher: 5.1, fan: 0.02 });
const STANDBY = 12;

/** A made-up bakery's log: the hours that each machine ran, and the day's electricity. */
export function sampleFile(): File {
  let seed = 7;
  const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const rows = Array.from({ length: DAYS }, (_, day) => {
    const hours = MACHINES.map(() => Math.round(80 * random()) / 10);
    const used = MACHINES.reduce(
      (sum, [, rate], j) => sum + rate * hours[j],
      STANDBY + 10 * (random() - 0.5),
    );
    return [new Date(Date.UTC(2025, 0, 1 + day)).toISOString().slice(0, 10), ...hours, used.toFixed(1)];
  });
  const header = ['date', ...MACHINES.map(([name]) => `${name} hours`), 'kWh'];
  return new File([[header, ...rows].join('\n')], 'bakery.csv');
}
