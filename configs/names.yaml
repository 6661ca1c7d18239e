# Everyday names that the readers accept. Case, spacing, punctuation and accents do not matter,
# and a unit may follow a name. For any other name, use `columns` in the plant file.
columns:
  time: [timestamp, quarter, period, date, datetime, date time, date and time, time stamp, ts, day, month, local time,
         sample date, sample time, sampled, date sampled, start, start date, start time, from, valid from,
         datum, zeit, uhrzeit, zeitstempel, datum zeit, horodatage, heure, date heure, data, ora, data ora,
         fecha, hora, fecha hora, tijd, ip_trend_time,
         inspection date, survey date, reading date, measurement date, year]
  tag: [tagname, tag id, tag no, pi tag, point, point name, name, sensor, signal, variable, messstelle]
  value: [val, reading, pv, result, avg, average, wert, valeur, valore, valor, ip_trend_value]
  quality: [status, status code, quality detail, percent good, confidence, quality flag, quality code, data quality, opc quality, flag, good, is good, questionable,
            qualité, qualität, qualità, calidad, ip_trend_qstatus]
  unit: [units, uom, eng units, engineering units, unit of measure, einheit, unité, unità, unidad]

  sulphur: [sulfur, s, total sulphur, total sulfur, sulphur content, sulfur content, feed sulphur,
            feed sulfur, wt% s, schwefel, soufre, zolfo, azufre, enxofre, zwavel]
  tan: [total acid number, acid no, acid number, acidity, neutralisation number, neutralization number, feed tan,
        säurezahl, indice d'acide, acidité, acidità, acidez]
  temperature: [temp, temperatur, temperatura]
  h2s: [hydrogen sulphide, hydrogen sulfide]
  velocity: [flow velocity, fluid velocity, geschwindigkeit, vitesse, velocità, velocidad]
  stream: [feed stream, stream name, sample point, sampling point, sample location, location, product, strom, flux, corrente, corriente]
  analysis: [test, parameter, property, analyte, component]
  rate: [corrosion rate]
  hour: [hr]
  crude: [crude name, crude oil, grade, oil, assay, rohöl, brut, greggio, crudo]
  share: [fraction, percent, percentage, pct, proportion, blend share, anteil, part, quota]
  mass: [mass share, mass fraction, weight, weight share, weight fraction, wt, tonnes, tons]
  volume: [volume share, volume fraction, vol, barrels, bbl]
  density: [specific gravity, sg, dichte, densité, densità, densidad]
  api_gravity: [api]

  item: [id, item id, item no, equipment, equipment id, equipment no, equipment number, equipment tag, asset,
         asset id, circuit, component, équipement, apparat, ausrüstung, apparecchiatura, equipo]
  due: [due date, date due, due on, planned, planned date, scheduled, scheduled date, plan date, fällig,
        échéance, prévu, scadenza, prevista]
  done: [done date, date done, done on, completed, completed on, completed date, date completed,
         completion date, performed, performed on, date performed, actual, actual date, inspected,
         erledigt, réalisé, eseguita, realizada]
  effectiveness: [inspection effectiveness]

  cml: [tml, cml id, tml id, cml no, tml no, location, location id, point, measurement point, test point, joint,
        tube, tube id, tube no, tube number, messpunkt, punto]
  thickness: [thk, t, wall thickness, measured, measured thickness, actual thickness, reading, ut reading,
              min thickness, minimum thickness, min wall, minimum wall, minimum wall thickness, min remaining,
              remaining thickness, remaining wall, dicke, wanddicke, wandstärke, épaisseur, spessore, espesor]
  loss: [metal loss, wall loss, max loss, depth, max depth, pit depth, abtrag, perte]
  event: [action, ereignis, événement, evento]
  part: [component, description, row, row no, tube row]
  position: [clock, clock position, orientation, quadrant]
  stratum: [strata, zone, pass, section, region]
  tubes: [tubes in stratum, total tubes, tube count]
  piping_class: [pipe class, api 570 class]

  tank: [tank id, tank no, tank number]
  original: [original thickness, rt0]
  years: [age, years in service, time in service, service years]
  repair_to: [repair to thickness, rta]
  minimum: [minimum thickness, minimum remaining thickness, mrt, t min]
  top_depth: [top, top side, top side depth, topside corrosion, product side]
  bottom_depth: [bottom, bottom side, bottom side depth, underside, soil side]
  scan_threshold: [mfl threshold, threshold]
  coating_life: [coating years]
  cathodic_protection: [cp]
  leak_protection: [leak detection, liner, reinforced lining]
  wanted: [wanted interval, wanted years]

  material: [metallurgy, material of construction, moc, werkstoff, matériau, materiale]
  description: [service, item name, name, beschreibung, descrizione, descripción]
  base_pof_per_year: [base pof, pof, pof per year]
  consequence: [cof, consequence category]
  reference_life_days: [reference life]
  remaining_days: [remaining life, remaining, days remaining, remnant life, residual life, days left, rul]
  remaining_as_of: [as of, as of date, remaining life as of]
  in_service: [in service date, commissioned, installed]
  nominal_mm: [nominal, nominal thickness, nominal wall, t nom]
  required_mm: [required, required thickness, t min, t req, minimum required, retirement thickness,
                retirement limit, mat, minimum allowable thickness]
  corrosion_allowance_mm: [corrosion allowance]

words:
  # In a quality column. Any other word marks a bad reading.
  good: [good, ok, g, valid, normal, good non-specific, good local override, gut, bon, bonne, buono, bueno]
  # In the status column of a laboratory sheet or an inspection log.
  rejected: [rejected, cancelled, canceled, void, invalid, bad, deleted, aborted]
  under_limit: [nd, bdl, loq, lod, dl, not detected]
  # In the `done` column of an inspection log.
  not_done: ["", "no", n, not done, not yet, open, pending, overdue, missed, deferred, postponed, outstanding,
             n/a, nan, nat, none, "null", tbd, 00.00.0000]
  # At the start of a row that sums up the rows above it.
  summary: [total, totals, grand total, sum, average, mean, summe, gesamt, mittelwert, totale, moyenne]
  # In a thickness survey. Any other text in place of a reading is an error, as it may mean a hole.
  not_measured: ["", n/a, nan, n/m, nr, none, no access, not measured, no reading, inaccessible, insulated, skipped]
  replaced: [replaced, replace, replacement, renewed, renewal, new, retubed, ersetzt, remplacé, sostituito]
  nominal: [nominal, nominal baseline]
  plugged: [plugged, plug]
  ordinary: ["", reading, measured, survey, inspection, inspected, ut, baseline, none]
  "yes": ["yes", y, "true", "1", x, ja, oui, si]
  "no": ["", "no", n, "false", "0", nein, non, none]
