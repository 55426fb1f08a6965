-- What a user does in Ardour's window, as functions. ardour.py adds the calls.

io.stdout:setvbuf("no")
local AUDIO = ARDOUR.DataType("audio")

-- Ardour connects ports and works out latencies on a thread of its own. That thread misses a request
-- that comes while it is busy. No user is that quick.
function settle()
  sleep(0.3)
end

local function set_active(is_active)
  for route in Session:get_routes():iter() do
    route:set_active(is_active, nil)
  end
end

-- The same thread reads each track's list of ports with no lock, and crashes if that is being sorted.
-- It passes over tracks and busses that are not active.
local function change_ports(change)
  set_active(false)
  change()
  set_active(true)
end

function start(folder, rate, master_channels)
  create_session(folder, "take", rate)
  settle()
  local master = Session:master_out()
  change_ports(function()
    for _ = 3, master_channels do
      master:input():add_port("", nil, AUDIO)
    end
  end)
end

function set_strict_io(is_strict)
  change_ports(function() track:set_strict_io(is_strict) end)
end

function add_track(channels, is_strict)
  local last = ARDOUR.PresentationInfo.max_order
  track = Session:new_audio_track(channels, 2, nil, 1, "Take", last, ARDOUR.TrackMode.Normal, false):front()
  settle()
  -- What Ardour does by itself, unless it has missed the request.
  local output, master = track:output(), Session:master_out():input()
  for channel = 0, math.min(output:n_ports():n_audio(), master:n_ports():n_audio()) - 1 do
    if not output:audio(channel):connected() then
      output:audio(channel):connect(master:audio(channel):name())
    end
  end
  settle()
  set_strict_io(is_strict)
end

function insert(name)
  -- Automation that is kept in beats would be rounded to a dozen samples.
  local format, time = ARDOUR.PluginType.VST3, Temporal.TimeDomain.AudioTime
  processor = ARDOUR.LuaAPI.new_plugin_with_time_domain(Session, name, format, time, "")
  assert(not processor:isnil(), name .. " is not among Ardour's plugins")
  change_ports(function() assert(track:add_processor_by_index(processor, 0, nil, true) == 0) end)
  plugin = processor:to_insert():plugin(0)
end

local function control(name)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == name then
      return index
    end
  end
  error("no parameter " .. name)
end

function set(name, value)
  assert(ARDOUR.LuaAPI.set_processor_param(processor, control(name), value))
  sleep(0.1) -- The plugin gets the value with its next block.
end

-- Each point is a frame and a value.
function automate(name, points)
  local list = ARDOUR.LuaAPI.plugin_automation(processor, control(name))
  local events = list:list()
  for _, point in ipairs(points) do
    events:add(Temporal.timepos_t(point[1]), point[2], false, false)
  end
  processor:to_automatable():automation_control(
    Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, control(name)), false
  ):set_automation_state(ARDOUR.AutoState.Play)
end

function load_preset(name)
  assert(plugin:load_preset(plugin:preset_by_label(name)), "no preset " .. name)
  sleep(0.2)
end

function print_latency()
  print("latency " .. processor:to_insert():signal_latency())
end

-- The rest is what the dialog Pin Connections and the track's menus do.

function set_outputs(count)
  local inputs = processor:to_insert():natural_input_streams()
  local outputs = ARDOUR.ChanCount(AUDIO, count)
  change_ports(function() assert(track:customize_plugin_insert(processor, 1, outputs, inputs)) end)
  local map = ARDOUR.ChanMapping()
  for pin = 0, math.min(count, processor:to_insert():natural_output_streams():n_audio()) - 1 do
    map:set(AUDIO, pin, pin)
  end
  processor:to_insert():set_output_map(0, map)
end

-- Takes a table from the plugin's input pins to the track's channels. Both count from 1.
function connect_inputs(channels)
  local map = ARDOUR.ChanMapping()
  for pin, channel in pairs(channels) do
    map:set(AUDIO, pin - 1, channel - 1)
  end
  processor:to_insert():set_input_map(0, map)
end

function keep_track_outputs(count)
  local output = track:output()
  change_ports(function()
    while output:n_ports():n_audio() > count do
      assert(output:remove_port(output:audio(output:n_ports():n_audio() - 1), nil) == 0)
    end
  end)
end

function connect_to_master()
  local output, master = track:output(), Session:master_out():input()
  change_ports(function()
    output:disconnect_all(nil)
    for channel = 0, master:n_ports():n_audio() - 1 do
      output:audio(channel):connect(master:audio(channel):name())
    end
  end)
end

function bypass_panners()
  track:panner_shell():set_bypassed(true)
  Session:master_out():panner_shell():set_bypassed(true)
end

function finish()
  Session:save_state("", false, false, false)
  close_session()
  print("saved")
end

local function wait_until(is_done)
  while not is_done() do
    sleep(0.01)
  end
end

-- Ardour's threads go on loading a project after it has opened. The program ardour7-export does not
-- wait for them, and now and then goes wrong in one of two ways:
-- - It holds the process lock and waits for the disk thread, which needs that lock to size its buffers.
-- - It bounces 16 samples early: the latency of the resampler in each port that leads to the sound card.
-- The transport moves only once the disk thread is done, so this plays the project for a moment.
function open(folder, name)
  assert(load_session(folder, name), "Ardour cannot open " .. folder)
  local by_user = ARDOUR.TransportRequestSource.TRS_UI
  Session:request_roll(by_user)
  wait_until(function() return Session:transport_sample() > 0 end)
  Session:request_stop(false, false, by_user)
  wait_until(function() return Session:transport_stopped() end)
end

function bounce(folder, name, preset_id)
  local export = Session:simple_export()
  export:set_folder(folder)
  export:set_name(name)
  assert(export:set_preset(preset_id), "no export preset " .. preset_id)
  assert(export:run_export(), "the export failed")
  close_session()
  print("bounced")
end
