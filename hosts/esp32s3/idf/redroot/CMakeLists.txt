# The IDF has no hook for a panic, or for the restart that follows one. ../../native/redroot_esp_restart.c is
# linked in front of both.
idf_component_register()
foreach(name esp_panic_handler esp_restart_noos)
  target_link_libraries(${COMPONENT_LIB} INTERFACE "-Wl,--wrap=${name}" "-u __wrap_${name}")
endforeach()
