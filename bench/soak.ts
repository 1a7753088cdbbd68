// Usage: npm run soak [-- MINUTES [SEED]]
import { collectGarbage } from "../scenes/metrics.js";
import { ROUND, kernelBytes, soakRound } from "../scenes/soak.js";

const [minutes = 60, first = 1] = process.argv.slice(2).map(Number);
const rounds = Math.ceil((60 * minutes) / ROUND);
let recoveries = 0;
let faults = 0;
for (let round = 1; round <= rounds; round++) {
  try {
    recoveries += soakRound(first + round - 1, rounds === 1 ? console.log : undefined);
  } catch (error) {
    console.error(rounds === 1 ? error : (error as Error).message);
    process.exitCode = 1;
    faults++;
  }
  if (round % 30 !== 0 && round !== rounds) continue;
  await collectGarbage();
  const memory = `${(process.memoryUsage().heapUsed / 1e6).toFixed(1)} MB in JavaScript, ${kernelBytes()} bytes in kernels`;
  console.log(`${((round * ROUND) / 60).toFixed(1)} min: ${faults} faults, ${recoveries} recoveries, ${memory}`);
}
