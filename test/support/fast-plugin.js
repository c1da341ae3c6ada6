export { createFastSimulator as default } from "../../dist/src/sim/fast/fast-simulator.js";
