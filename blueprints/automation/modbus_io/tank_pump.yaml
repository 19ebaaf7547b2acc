blueprint:
  name: Tank level drives a pump
  description: >-
    Runs a pump from one level to another, to fill or to drain a tank. The pump
    stops on a loop fault, and whenever the level is unknown or unavailable.
  domain: automation
  source_url: https://github.com/OWNER/modbus_io/blob/main/blueprints/automation/modbus_io/tank_pump.yaml
  input:
    level:
      name: Level
      description: The value sensor of the transmitter's analog input.
      selector:
        entity:
          filter:
            domain: sensor
    pump:
      name: Pump
      selector:
        entity:
          filter:
            domain: switch
    start_level:
      name: Start level
      description: >-
        In the sensor's unit. Below the stop level, the pump fills the tank.
        Above it, the pump drains the tank.
      selector: &level
        number:
          mode: box
          step: any
    stop_level:
      name: Stop level
      description: If it equals the start level, the pump stays off.
      selector: *level
    faults:
      name: Faults
      description: >-
        The pump stops while one of these is on or unavailable. Add the input's
        fault sensor if the level is a sensor in mA; a value sensor turns
        unknown on a loop fault by itself.
      default: []
      selector:
        entity:
          multiple: true
          filter:
            domain: binary_sensor

mode: queued
max_exceeded: silent

triggers:
  - trigger: state
    entity_id: !input level
  - trigger: state
    entity_id: !input faults
  - trigger: state
    entity_id: !input pump
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
  # The integration never repeats a command that failed.
  - trigger: time_pattern
    minutes: /1

variables:
  level_sensor: !input level
  pump: !input pump
  start: !input start_level
  stop: !input stop_level
  faults: !input faults
  # Progress is 0 at the start level and 1 at the stop level, filling or draining.
  wanted: >-
    {% set level = states(level_sensor) %}
    {% set faulty = faults | map('states') | select('in', ['on', 'unavailable']) | list %}
    {% if faulty or not is_number(level) or start == stop %} off
    {% else %}
      {% set progress = (level | float - start) / (stop - start) %}
      {{ 'on' if progress <= 0 else 'off' if progress >= 1 else states(pump) }}
    {% endif %}

conditions:
  - &must_switch
    alias: The pump must be switched
    condition: template
    value_template: "{{ has_value(pump) and states(pump) != wanted }}"

actions:
  # A run that was ahead in the queue may have switched it already.
  - *must_switch
  - action: switch.turn_{{ wanted }}
    target:
      entity_id: !input pump
