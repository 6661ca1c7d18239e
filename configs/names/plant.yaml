# Everyday names in registers and inspection logs. Case, spacing, punctuation and accents do not matter,
# and a unit may follow a name. For any other name, use `columns` in the plant file.
columns:
  item: [id, item id, item no, equipment, equipment id, equipment no, equipment number, equipment tag, asset,
         asset id, circuit, component, équipement, apparat, ausrüstung, apparecchiatura, equipo, equipamento]
  due: [due date, date due, due on, planned, planned date, scheduled, scheduled date, plan date, fällig,
        fälligkeit, fällig am, inspection due, inspection due date, target date, target finish,
        échéance, prévu, scadenza, prevista]
  done: [done date, date done, done on, completed, completed on, completed date, date completed,
         completion date, performed, performed on, date performed, actual, actual date, inspected,
         date inspected, inspected on, actual finish, durchgeführt, durchgeführt am, erledigt am,
         erledigt, réalisé, eseguita, realizada]
  effectiveness: [inspection effectiveness, insp effectiveness, effectiveness grade, effectiveness category,
                  effectiveness rating, wirksamkeit, efficacité, efficacia, efectividad, eficacia]

  material: [metallurgy, material of construction, moc, werkstoff, matériau, materiale]
  description: [item name, name, beschreibung, descrizione, descripción]
  service: [services]
  insulated: [insulation, is insulated, insulated y/n, insulation y/n, isoliert, isolierung, calorifugé, coibentato]
  base_pof_per_year: [base pof, pof, pof per year]
  consequence: [cof, consequence category]
  reference_life_days: [reference life]
  remaining_days: [remaining life, remaining, days remaining, remnant life, residual life, days left, rul]
  remaining_as_of: [as of, as of date, remaining life as of]
  in_service: [in service date, commissioned, installed]
  nominal_mm: [nominal, nominal thickness, nominal wall, t nom]
  required_mm: [required, required thickness, t min, t req, minimum required, retirement thickness,
                retirement limit, mat, minimum allowable thickness, end of life thickness]
  corrosion_allowance_mm: [corrosion allowance]
  injection_point: [injection, inj point, is injection point, einspritzstelle, point d'injection, punto di iniezione]
  intermittent: [intermittent service, intermittent operation, is intermittent, intermittierend, intermittente]

words:
  # In the `done` column of an inspection log.
  not_done: ["", "no", n, not done, not yet, open, pending, overdue, missed, deferred, postponed, outstanding,
             n/a, nan, nat, none, "null", tbd, 00.00.0000]

  # Answers, beside 1, 0 and a tick.
  ticked: ["yes", y, x, "true", ja, j, wahr, oui, vrai, sì, vero, verdadero, sim]
  unticked: ["no", n, "false", nein, falsch, non, faux, falso, não, nee]

  # These are no reason to rule a mechanism out.
  no_reason: [n/a, none, tbd, tbc, todo, unknown, ruled out]
  # In a column for insulation, these mean that there is none.
  bare: [none, nil, bare, ni, uninsulated, not insulated, non insulated, no insulation, keine, ohne]
  # In a register's "Service", a place follows the first of these. With one of the second, the text is not understood.
  towards: [to, from, into, for, ex]
  not_a_service: [non, "no", not, free, without, hydrogen sulphide, hydrogen sulfide, hydrogen peroxide, cooling water]

  # In a log's status column, only these mean done. `good_quality` adds a site's own.
  is_done: [done, complete, completed, comp, compl, closed, close, clsd, teco, cnf, finished, performed, executed,
            inspected, erledigt, abgeschlossen, durchgeführt, fertig, fait, faite, réalisé, réalisée, terminé, terminée,
            effectué, effectuée, clôturé, soldé, eseguita, eseguito, completata, completato, fatto, chiusa, chiuso,
            realizada, realizado, completada, completado, hecho, cerrada, cerrado, concluída, concluído, gereed,
            uitgevoerd, wykonano, выполнено]
  # These may stand beside such a word.
  beside_done: [late, early, "on", in, time, and, inspection, work, technically, fully]
  # Anywhere in any cell of a row, or in the header of a column that is ticked, these mean not done.
  put_off: [deferred, defer, deferral, deferment, postponed, rescheduled, cancelled, canceled, cancel, cancellation,
            aborted, abandoned, waived, skipped, incomplete, not done, not yet done, not complete, not completed,
            not performed, not inspected, not executed, not carried out, not started, wasn't done,
            unable to inspect, could not inspect, could not access, could not be done, entfallen, verschoben, zurückgestellt,
            storniert, abgesagt, nicht erledigt, nicht durchgeführt, reportée, différé, différée, annulé, annulée,
            non réalisé, non réalisée, non fait, non effectué, non effectuée, rinviata, rinviato, rimandata, posticipata,
            annullata, annullato, non eseguita, non eseguito, aplazada, aplazado, diferida, diferido, pospuesta,
            cancelada, cancelado, no realizada, no realizado, adiada, adiado, não realizada, uitgesteld, geannuleerd,
            odroczono, отложено, не выполнено]
  # These mean the same, but only as the whole of a cell or of its first clause.
  still_open: [open, pending, overdue, outstanding, missed, not yet, on hold, in progress, no access, void, offen,
               not possible, forecast,
               ausstehend, ouvert, en attente, en cours, reporté, aperta, aperto, in corso, pendiente, pendente]
  # Words in the headers of a log's other columns.
  status: [status, state, stat, progress, disposition, zustand, statut, état, stato, estado, situação, статус]
  remark: [remark, remarks, comment, comments, note, notes, description, findings, finding, bemerkung, kommentar,
           commentaire, remarque, observations, commento, comentario, observaciones]
  other_subject: [equipment, asset, coating, insulation, repair, recommendation, report, scaffold, consequence, cof, risk,
                  criticality, priority, inspector, shift, crew, area, unit, train, material]
  grade: [grade, rating, category, cat, eff, effect, effectiveness]
  deadline: [due, deadline, fällig, fälligkeit, échéance, scadenza, vencimiento]
  next: [next, nächste, nächster, prochaine, prossima, próxima]

  # Words in the header of an unread column of a register, by the key that the column may hold.
  about_wall: [thick, thk, thck, wall, wt, min, minimum, tact, required, dicke, wandst, stärke, épaisseur, spessore,
               espesor, espessura, dikte, толщина, retire, renewal, tmin, treq, mawt, mrt]
  about_allowance: [allowance, ca, fca, korrosionszuschlag, surépaisseur, sovraspessore, sobreespesor]
  about_nominal: [nominal, nom, tnom, original, initial, as built, nennwand]
  about_life: [life, lifetime, remain, remnant, residual, left, rl, rul, eol, lebensdauer, restdauer, nutzungsdauer, vie,
               vita, vida, levensduur, ресурс]
  about_design_life: [design life, reference life]
  about_as_of: [as of, as at, stichtag]
  about_start: [in service, install, commission, startup, start up, start date, service date, service start, built, age,
                inbetriebnahme, baujahr, mise en service, messa in servizio, puesta en servicio, instalación]
  about_class: [class, cl, klasse, clase]
  about_pof: [pof, lof, probab, likelihood, failure frequency, wahrscheinlichkeit]
  about_consequence: [cof, conseq, conseg, consec, konsequenz, schadensausmass]
  about_temperature: [temp, temper, температура]
  about_sulphur: [feed s, total s, s content, sulph, sulfur, schwefel, soufre, zolfo, azufre, enxofre]
  about_tan: [tan, acidity, acid number, säurezahl, acidité, acidità, acidez]
  about_velocity: [vel, veloc, geschwindigkeit, vitesse]
  about_h2s: [h s]
  about_injection: [inject, inj, einspritz, iniezione, inyección]
  about_standby: [intermit, standby]
  about_material: [material, matl, alloy, metallurg, steel, werkstoff]
  about_insulation: [insulation, insulated, insul, lagging, lagged, cui, isolierung, dämmung, calorifuge, coibentazione, aislamiento]
  about_dead_leg: [dead leg]
  about_weld_efficiency: [joint efficiency, weld efficiency, joint factor]
  # These show that such a column is about something else, unless it has a word of `likely_a_key`.
  aside: [pressure, press, druck, pression, pressione, presión, diameter, dia, od, id, nps, dn, size, bore, durchmesser,
          diamètre, diametro, length, länge, longueur, lunghezza, longitud, height, width, elevation, radius, pitch,
          spacing, weight, flow, volume, capacity, duty, rate, flange, schedule, sch, hazard, hazardous, electrical, by]
  likely_a_key: [thickness, thk, wall, life, temp, temperature, velocity, allowance, class]
  # These do too, unless it has a word of `surely_a_key`.
  never_a_key: [insulation, isolierung, dämmung, calorifuge, coating, paint, dft, refractory, lining, fireproofing, gasket,
                report, drawing, dwg, interval, inspection frequency, inspector, probe, mdmt, ambient, pwht, hazard class,
                area class, comment, comments, remark, remarks, note, notes]
  surely_a_key: [t min, t req, min thickness, minimum thickness, min wall, minimum wall, required thickness,
                 retirement thickness, remaining life]
