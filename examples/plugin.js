// A simulator plug-in: each joint is a flywheel, with no gravity and no contact.
//   trifinger serve --driver ./examples/plugin.js

const INERTIA_KG_M2 = 0.004;

/** @type {import("trifinger-rpc/plugin").Plugin} */
export default function createSimulator({ config, periodS }) {
  const position = new Float64Array(config.jointCount);
  const velocity = new Float64Array(config.jointCount);
  const torque = new Float64Array(config.jointCount);

  return {
    reset(positionRad) {
      position.set(positionRad);
      velocity.fill(0);
      torque.fill(0);
    },
    step(torqueNm) {
      torque.set(torqueNm);
      for (let j = 0; j < config.jointCount; j++) {
        velocity[j] += (torque[j] / INERTIA_KG_M2) * periodS;
        position[j] += velocity[j] * periodS;
      }
    },
    observe(out) {
      out.position.set(position);
      out.velocity.set(velocity);
      out.torque.set(torque);
    },
  };
}
