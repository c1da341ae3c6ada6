faces:
  +x: { hue_deg: 0, saturation: 1.00, brightness: 1.30 }
  -x: { hue_deg: 299, saturation: 1.00, brightness: 1.30 }
  +y: { hue_deg: 120, saturation: 1.00, brightness: 1.30 }
  -y: { hue_deg: 63, saturation: 1.00, brightness: 1.30 }
  +z: { hue_deg: 240, saturation: 1.00, brightness: 1.30 }
  -z: { hue_deg: 180, saturation: 0.30, brightness: 0.70 }
