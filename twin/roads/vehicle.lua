-- OSRM's own car profile, for a vehicle of one size. `size` and the path to that profile are set above these lines.

api_version = 4

local car = require("car")
local handlers = require("lib/way_handlers")

-- A weight limit "except for access" closes a road to through traffic only.
local handle_weight = handlers.handle_weight
function handlers.handle_weight(profile, way, result, data)
  local exception = way:get_value_by_key("maxweight:conditional") or way:get_value_by_key("maxweightrating:conditional")
  if not (exception and exception:match("^none") and (exception:match("destination") or exception:match("delivery"))) then
    return handle_weight(profile, way, result, data)
  end
  local closed = {}
  handle_weight(profile, way, closed, data)
  if closed.forward_mode then result.forward_restricted = true end
  if closed.backward_mode then result.backward_restricted = true end
end

local function setup()
  local profile = car.setup()
  profile.vehicle_weight, profile.vehicle_height = size.kg, size.height_cm / 100
  profile.vehicle_width, profile.vehicle_length = size.width_cm / 100, size.length_cm / 100
  profile.excludable = nil -- each would be a further graph to build
  if size.heavy then
    profile.vehicle_max_speed = 85
    table.insert(profile.access_tags_hierarchy, 1, "hgv")
    table.insert(profile.restrictions, 1, "hgv")
  end
  return profile
end

-- Nobody delivers from a motorway or from a tunnel, however near it passes.
local function process_way(profile, way, result, relations)
  car.process_way(profile, way, result, relations)
  local highway = way:get_value_by_key("highway")
  if highway == "motorway" or highway == "motorway_link" or way:get_value_by_key("tunnel") == "yes" then
    result.is_startpoint = false
  end
end

return { setup = setup, process_way = process_way, process_node = car.process_node, process_turn = car.process_turn }
