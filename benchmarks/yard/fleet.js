// Virtual vehicles of vda-5050-lib. Each line of input is a command, and gets a line of JSON back.
const readline = require("node:readline");
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

const setup = JSON.parse(process.argv[2]);
const vehicles = new Map();
let leastGap = Infinity;
let faults = 0;

class Adapter extends VirtualAgvAdapter {
  _onTick(...times) {
    if (this.stalled) return;
    super._onTick(...times);
    const { x, y } = this.vehicleState.position;
    for (const { _agvAdapter: other } of vehicles.values()) {
      const there = other !== this && other.vehicleState?.position;
      if (there) leastGap = Math.min(leastGap, Math.hypot(x - there.x, y - there.y));
    }
  }
}

// Loses a share of the calls, repeats as many, and lets as many come late.
function unreliably(call) {
  const copies = (Math.random() >= faults) + (Math.random() < faults);
  for (let copy = 0; copy < copies; copy++) {
    if (Math.random() < faults) setTimeout(call, 300 * Math.random());
    else call();
  }
}

class Vehicle extends AgvController {
  _dispatchMessage(topic, payload) {
    unreliably(() => super._dispatchMessage(topic, payload));
  }

  async onStarted() {
    const mqtt = this._mqtt;
    const publish = mqtt.publish.bind(mqtt);
    mqtt.publish = (topic, payload, options, done) => {
      if (topic.endsWith("/state")) unreliably(() => publish(topic, payload, options));
      else publish(topic, payload, options);
      done?.();
    };
    const hurry = () => mqtt.stream.setNoDelay(true);
    hurry();
    mqtt.on("connect", hurry);
    await super.onStarted();
  }
}

async function start({ name, x, y, speed, mapId }) {
  const [manufacturer, serialNumber] = name.split("/");
  const transport = { brokerUrl: `mqtt://127.0.0.1:${setup.port}`, reconnectPeriod: 200 };
  const vehicle = new Vehicle(
    { manufacturer, serialNumber },
    { interfaceName: "uagv", vdaVersion: "2.0.0", transport },
    { agvAdapterType: Adapter, publishVisualizationInterval: 0 },
    {
      initialPosition: { mapId, x, y, theta: 0, lastNodeId: "" },
      vehicleSpeed: speed,
      timeLapse: setup.timeLapse,
      tickRate: setup.tickRate,
    },
  );
  vehicles.set(name, vehicle);
  await vehicle.start();
}

const fault = { errorType: "motorFault", errorLevel: "FATAL", errorReferences: [] };
const commands = {
  faults: (_, share) => (faults = share),
  stall: (vehicle, stalled) => (vehicle._agvAdapter.stalled = stalled),
  error: (vehicle, on) => vehicle.updateErrors(fault, on ? "add" : "remove", true),
  // It rejects every order while it charges.
  charge: (vehicle, charging) => vehicle.updateBatteryState({ batteryCharge: 50, charging }, true),
  // The standard has a vehicle stop and clear its order when the mode changes.
  mode(vehicle, mode) {
    const stopped = () => vehicle.updatePartialState({ nodeStates: [], edgeStates: [] });
    vehicle._agvAdapter.stopTraverse({ stopped });
    vehicle.updateOperatingMode(mode);
  },
  place(vehicle, [x, y]) {
    const { lastNodeId, ...pose } = Object.assign(vehicle._agvAdapter.vehicleState.position, { x, y });
    vehicle.updateAgvPositionVelocity(pose, undefined, true);
  },
  // The link breaks without a word, so the broker sends the last will.
  radio(vehicle, on) {
    vehicle._mqtt.options.reconnectPeriod = on ? 200 : 0;
    if (on) vehicle._mqtt.reconnect();
    else vehicle._mqtt.stream.destroy();
  },
};

function status() {
  const states = [...vehicles].map(([name, vehicle]) => [name, vehicle.currentState]);
  return JSON.stringify({ leastGap, states: Object.fromEntries(states) });
}

(async () => {
  await Promise.all(setup.vehicles.map(start));
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [command, name, value] = JSON.parse(line);
    if (command !== "status") commands[command](vehicles.get(name), value);
    console.log(status());
  }
  process.exit();
})();
