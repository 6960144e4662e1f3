levels:
  cellar:
    vertices: [[0, 0, {name: pump}], [1, 0, {name: ''}]]
    lanes: [[0, 1, {}]]
  ground:
    vertices:
    - [0, 0, {name: charger, spawn_robot_name: ann}]
    - [4, 0, {name: ''}]
    - [4, 3, {name: pantry}]
    lanes: [[0, 1, {}], [1, 2, {}], [2, 0, {}]]
