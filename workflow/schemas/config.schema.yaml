$schema: https://json-schema.org/draft/2020-12/schema
description: The whole config, after the defaults, the preset and the user's settings are merged.
type: object
additionalProperties: false
properties:
  version: {type: integer, const: 1}
  preset: {type: string}
  name: {type: [string, "null"], pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]*$", default: null}
  offline: {type: boolean}
  repetitions: {anyOf: [{type: integer, minimum: 1, maximum: 100}, {const: auto}]}
  single_run_above: {type: [number, "null"], exclusiveMinimum: 0, default: null}
  time_limit: &seconds {type: number, exclusiveMinimum: 0, maximum: 1.0e+8}
  dataset_time_limits: {type: object, additionalProperties: *seconds, default: {}}
  memory_limit_gib: {type: number, exclusiveMinimum: 0, maximum: 1.0e+6}
  run_alone: {type: boolean}
  infer_timeouts: {type: boolean}
  # A default here is what a release without the key did; those of today are in config/config.yaml.
  stop_early: {anyOf: [{type: boolean}, {const: auto}], default: false}
  share_long_runs: {type: boolean, default: false}
  repeat_outdated: {type: boolean, default: false}
  repeat_disturbed: {type: boolean, default: false}
  subject: {type: string, default: cap}
  only_datasets: &selection {type: array, items: {type: string}, default: []}
  only_methods: *selection
  only_experiments: *selection
  datasets:
    description: Each entry is checked against dataset.schema.yaml.
    type: object
    propertyNames: &name {type: string, pattern: "^[A-Za-z][A-Za-z0-9_-]*$"}
  methods:
    type: object
    propertyNames: *name
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        title: {type: string}
        python: {type: string, pattern: "^.+:[A-Za-z_][A-Za-z0-9_.]*$"}
        command: {type: array, minItems: 1, items: {type: [string, number]}}
        stream_format: {enum: [udshp, updates, seq]}
        guarantee: {enum: [exact, approximate, none]}
        uses_epsilon: {type: boolean}
        takes_weights: {type: boolean}
        stands_for: {type: string}
        depends_on: {type: array, items: {type: string, minLength: 1}}
        parameters:
          type: object
          propertyNames: {pattern: "^[A-Za-z_][A-Za-z0-9_]*$"}
          additionalProperties:
            type: [array, string, number, boolean, "null"]
            minItems: 1
            items: {type: [string, number, boolean, "null"]}
  experiments:
    type: object
    propertyNames: *name
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        like: {type: string}
        enabled: {type: boolean}
        datasets: &names {type: array, uniqueItems: true, items: {type: string}}
        methods: *names
        epsilons: {type: array, minItems: 1, uniqueItems: true, items: {type: [number, string]}}
        time_limit: *seconds
        query_factors: {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 1}}
        most_queries: {type: integer, minimum: 1}
        vertex_percents:
          {type: array, minItems: 1, uniqueItems: true, items: {type: integer, minimum: 1, maximum: 100}}
