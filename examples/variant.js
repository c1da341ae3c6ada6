// trifinger serve --mode lockstep --env ./examples/variant.js
import { cubePush, distance, less, neg, variant } from "trifinger-rpc/tasks";

export default variant(cubePush, {
  id: "Example/PrecisePush-v0",
  reward: (achieved, desired) => neg(distance(achieved, desired)),
  isReached: (achieved, desired) => less(distance(achieved, desired), 0.005),
});
