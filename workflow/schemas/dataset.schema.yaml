description: One dataset; docs/own-data.md and docs/datasets.md explain the keys.
type: object
additionalProperties: false
properties:
  title: {type: string}
  citation: {type: string}
  rebuilt: {type: boolean, description: "Made again from other sources, and labelled so in every output."}
  experiments: {type: array, uniqueItems: true, items: {type: string}}

  path: {type: string, minLength: 1}
  url: {type: string, pattern: "^https?://"}
  sha256: &sha256 {type: string, pattern: "^[0-9a-fA-F]{64}$"}
  sources:
    description: Complete copies of the data, tried in order. Each maps file names to where they come from.
    type: array
    minItems: 1
    items:
      type: object
      minProperties: 1
      propertyNames: {pattern: "^[\\w-][\\w.-]*(/[\\w-][\\w.-]*)*$"}
      additionalProperties:
        type: object
        additionalProperties: false
        anyOf: [{required: [url]}, {required: [sha256]}]
        properties:
          url: {type: string, pattern: "^https?://"}
          sha256: *sha256
          git_blob: {type: string, pattern: "^[0-9a-f]{40}$"}
          optional: {type: boolean}
  download_megabytes: {type: number, minimum: 0}
  generate:
    type: object
    additionalProperties: false
    required: [vertices, events, bins]
    properties:
      vertices: {type: integer, minimum: 2}
      events: &count {type: integer, minimum: 1}
      bins: *count
      # Edges live for `window` bins (default 1) and have up to `rank` (3) members. Each size is `size_ratio`
      # (0.7) times as common as the one below.
      window: *count
      rank: {type: integer, minimum: 2}
      size_ratio: {type: number, exclusiveMinimum: 0, maximum: 1000}
      # Vertex i is drawn with weight (i + 5) to the power -`skew` (0.8).
      skew: {type: number, minimum: 0, maximum: 10}
      # The last bin has `growth` (1) times the events of the first.
      growth: {type: number, exclusiveMinimum: 0, maximum: 1.0e+12}
      # A `group_share` (0.3) of the events falls inside `groups` (2) of `group_size` (12), each of which
      # replaces a quarter of its members in every bin.
      groups: {type: integer, minimum: 0, maximum: 100000000}
      group_size: {type: integer, minimum: 2, maximum: 100000000}
      group_share: {type: number, minimum: 0, maximum: 1}
      # Query after so many updates, and not after each bin.
      query_every: *count
      # The same `seed` (0) gives the same stream.
      seed: {type: integer, minimum: 0, maximum: 4294967295}

  bin: {type: [string, number]}
  window: *count
  first_bin: {type: integer}
  recipe: {enum: [calendar, toggles, sliding, signed]}
  drop_unmatched: {type: boolean}
  repeats: {enum: [renew, count, skip]}
  format:
    enum: [table, edges, konect, jsonl, zeek, sets, mtx, tensor, parquet, xlsx, hif, xgi, cornell,
           metis, hmetis, pajek, dimacs, gml, graphml, udshp, updates, seq, binary]
  header: {type: integer, minimum: 0}
  delimiter: {type: string, minLength: 1}
  sheet: {type: string}
  time: &column {type: [string, integer]}
  members: &columns {type: [string, integer, array], items: *column, minItems: 1}
  event: *columns
  split_events: {type: boolean}
  exclude: {type: array, items: *column}
  weight: *column
  decimal: {enum: [".", ","]}
  sides: {type: boolean}
  separator: {type: [string, array], minLength: 1, items: {type: string, minLength: 1}, minItems: 1}
  bad_rows: {enum: [stop, skip]}
  time_unit: {enum: [d, s, ms, us, ns, spreadsheet]}
  date_order: {enum: [dmy, mdy, ymd]}
  encoding: {type: string}

  sample_seed: {type: integer, minimum: 0}
  expected:
    description: The statistics of the whole stream, before any slice.
    type: object
    additionalProperties: false
    properties:
      n: &statistic {type: integer, minimum: 0}
      rank: *statistic
      peak_edges: *statistic
      updates: *statistic
      queries: *statistic
  slice:
    type: object
    additionalProperties: false
    properties:
      bins: *count
      updates: *count

# The data comes from one place. A path may be laid over a catalogue entry's sources.
if: {not: {anyOf: [{required: [url]}, {required: [sources]}, {required: [generate]}]}}
then: {required: [path]}
dependentSchemas:
  url: {propertyNames: {not: {enum: [path, generate]}}}
  generate: {propertyNames: {enum: [title, citation, experiments, generate, repeats, exclude, sample_seed, expected, slice]}}
