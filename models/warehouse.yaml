# Four rovers and two drones, a one-robot corridor, a hand-over, and no collisions.
# The picker hands goods to a hauler; haulers cross the corridor; only drones fly over the racks.
formula: >-
  G (count(corridor) <= 1)
  & G F picker.shelf & G F (picker.handover & hauler1.handover)
  & G F hauler1.dock
  & G F hauler2.dock & G F hauler2.returns
  & G F packer.bench & G F packer.outbound
  & G F drone1.north_rack & G F drone1.pad
  & G F drone2.south_rack & G F drone2.pad
map:
  boundary: [[0, 0], [22, 0], [22, 12], [0, 12]]
  regions:
    corridor: [[9, 5], [13, 5], [13, 7], [9, 7]]
    north_rack: [[9, 7], [13, 7], [13, 12], [9, 12]]
    south_rack: [[9, 0], [13, 0], [13, 5], [9, 5]]
    shelf: [[1, 9], [3, 9], [3, 11], [1, 11]]
    handover: [[4.5, 6.5], [7, 6.5], [7, 9], [4.5, 9]]
    returns: [[3, 1], [5, 1], [5, 3], [3, 3]]
    dock: [[15.5, 5], [17.5, 5], [17.5, 7], [15.5, 7]]
    pad: [[15, 9.5], [17, 9.5], [17, 11], [15, 11]]
    bench: [[19, 1], [21, 1], [21, 3], [19, 3]]
    outbound: [[19, 7], [21, 7], [21, 9], [19, 9]]
robots:
  - {name: picker, start: [2, 6, 1.57], barred: &racks [north_rack, south_rack]}
  - {name: hauler1, start: [7.5, 10.5, 0], barred: *racks}
  - {name: hauler2, start: [6.5, 2, 0], barred: *racks}
  - {name: packer, start: [20, 5, 1.57], barred: *racks}
  - {name: drone1, start: [14, 11.5, 3.14]}
  - {name: drone2, start: [15, 2, 3.14]}
unicycle: {max_speed: 1.0, max_turn_rate: 3.0, nose: 0.3}
avoid_collisions: true
